// Behaviour that any page can ask for by attribute. The content security policy allows no inline script.
"use strict";

// data-confirm="Question?" on a form or its button.
document.addEventListener("submit", function (event) {
  var question = (event.submitter && event.submitter.dataset.confirm) || event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

// data-copy="#field" on a button, with data-copied holding the word to show afterwards.
document.addEventListener("click", function (event) {
  var button = event.target.closest("[data-copy]");
  if (!button) return;
  document.querySelector(button.dataset.copy).select();
  // navigator.clipboard needs TLS, which many intranets lack.
  if (document.execCommand("copy") && button.dataset.copied) button.textContent = button.dataset.copied;
});

// data-submit-on-change on a field.
document.addEventListener("change", function (event) {
  if (event.target.matches("[data-submit-on-change]")) event.target.form.submit();
});

// htmx fails silently by default. A part that shows its own failures has data-own-errors.
document.addEventListener("htmx:afterRequest", function (event) {
  if (event.target.closest("[data-own-errors]")) return;
  document.getElementById("request-failed").hidden = event.detail.successful === true;
});

var firstInvalid = document.querySelector(".is-invalid");
if (firstInvalid) firstInvalid.focus();
