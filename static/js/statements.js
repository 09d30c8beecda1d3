"use strict";

(function () {
  var zone = document.querySelector("[data-drop-zone]");
  if (!zone) return;
  var input = zone.querySelector("input");

  function listChosen() {
    var list = zone.querySelector("[data-chosen]");
    list.textContent = "";
    Array.prototype.forEach.call(input.files, function (file) {
      list.appendChild(document.createElement("li")).textContent = file.name;
    });
  }

  // The whole page takes the drop: after a near miss the browser would leave the page to open the file.
  document.addEventListener("dragover", function (event) {
    event.preventDefault();
    zone.classList.add("is-over");
  });
  document.addEventListener("dragleave", function () {
    zone.classList.remove("is-over");
  });
  document.addEventListener("drop", function (event) {
    event.preventDefault();
    zone.classList.remove("is-over");
    if (!event.dataTransfer.files.length) return;
    input.files = event.dataTransfer.files;
    listChosen();
  });
  input.addEventListener("change", listChosen);
})();

// A line's button gives way to a copy of its sheet's list of items.
document.addEventListener("click", function (event) {
  var button = event.target.closest("[data-match]");
  if (!button) return;
  var list = button.closest("[data-sheet]").querySelector("[data-choices]").cloneNode(true);
  list.removeAttribute("data-choices");
  list.hidden = false;
  list.name = button.dataset.match;
  list.setAttribute("aria-label", button.dataset.label);
  button.parentNode.replaceChild(list, button);
  list.focus();
});
