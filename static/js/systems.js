// The index-system editor. The server checks everything again, so this only saves typing.
"use strict";

(function () {
  function all(selector) {
    return Array.prototype.slice.call(document.querySelectorAll(selector));
  }

  function onClick(selector, act) {
    all(selector).forEach(function (button) {
      button.addEventListener("click", function () { act(button.dataset); });
    });
  }

  // Show only the fields that the chosen source needs.
  var kind = document.getElementById("id_kind");
  function showKind() {
    all("[data-kinds]").forEach(function (part) {
      part.hidden = part.dataset.kinds.split(" ").indexOf(kind.value) < 0;
    });
  }
  if (kind) {
    kind.addEventListener("change", showKind);
    showKind();
  }

  onClick("[data-add-row]", function (data) {
    var rows = document.querySelector(data.into);
    var number = rows.children.length;
    rows.insertAdjacentHTML("beforeend", document.querySelector(data.addRow).innerHTML.replace(/__prefix__/g, number));
    if (data.count) document.querySelector(data.count).value = number + 1;
    rows.lastElementChild.querySelector("input:not([type=hidden]), select").focus();
  });

  onClick("[data-insert]", function (data) {
    var formula = document.getElementById("id_formula");
    formula.setRangeText(data.insert, formula.selectionStart, formula.selectionEnd, "end");
    formula.focus();
  });

  var weights = all("[data-weights] input");
  function figure(input) {
    return parseFloat(input.value.normalize("NFKC")) || 0;
  }
  function total() {
    return weights.reduce(function (sum, input) { return sum + figure(input); }, 0);
  }
  function showTotal() {
    var output = document.querySelector("[data-total]");
    output.textContent = Number(total().toFixed(2));
    output.className = Math.abs(total() - 100) > 0.101 ? "text-danger" : "text-success";
  }
  weights.forEach(function (input) { input.addEventListener("input", showTotal); });
  if (weights.length) showTotal();
  onClick("[data-spread]", function (data) {
    var sum = total();
    weights.forEach(function (input) {
      if (data.spread === "equal") input.value = Number((100 / weights.length).toFixed(2));
      else if (sum > 0 && input.value.trim()) input.value = Number((100 * figure(input) / sum).toFixed(2));
    });
    showTotal();
  });

  // Come back to the row that was just changed, unless a refusal waits at the top of the page.
  var changed = all("[data-focus]").pop();
  if (changed && !document.querySelector(".alert-danger:not([hidden])")) changed.focus();
})();
