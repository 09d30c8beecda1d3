// The form that starts a back-test or calibration: the file shows only for a table, and the template suits the version.
"use strict";

(function () {
  var form = document.getElementById("start-validation");
  if (!form) return;

  function update() {
    var fromTable = document.getElementById("source-table").checked;
    document.getElementById("table-fields").hidden = !fromTable;
    form.elements.table.disabled = !fromTable;
    document.getElementById("template-link").search = "?version=" + form.elements.version.value;
  }

  form.addEventListener("change", update);
  // Going back restores the fields without a change event.
  window.addEventListener("pageshow", update);
  update();
})();
