// The entry page: Enter moves on, as in a spreadsheet, and unsaved entries are not lost by leaving.
"use strict";

(function () {
  var form = document.getElementById("entry");
  var unsaved = form.hasAttribute("data-unsaved");

  form.addEventListener("keydown", function (event) {
    // While composing, Enter belongs to the input method.
    if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault();
    var stops = Array.prototype.filter.call(form.querySelectorAll("input:not([type=hidden]), .btn-primary"), function (stop) {
      return !stop.closest("details:not([open])");
    });
    var next = stops[stops.indexOf(event.target) + 1];
    next.focus();
    if (next.select) next.select();
  });

  form.addEventListener("input", function () {
    unsaved = true;
  });
  window.addEventListener("submit", function (event) {
    if (!event.defaultPrevented) unsaved = false;
  });
  window.addEventListener("beforeunload", function (event) {
    if (!unsaved) return;
    event.preventDefault();
    event.returnValue = "";
  });
})();
