// Shows the parts of the form that belong to the chosen source of values.
"use strict";

(function () {
  var form = document.getElementById("batch");
  if (!form) return;
  function show() {
    Array.prototype.forEach.call(form.querySelectorAll("[data-source]"), function (part) {
      part.hidden = part.dataset.source !== form.elements.source.value;
    });
  }
  form.addEventListener("change", show);
  show();
})();
