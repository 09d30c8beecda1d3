// The forms for enterprises, supply chains and deals.
"use strict";

// data-shown-for="kind: a b" shows a part only while the field "kind" is a or b. A hidden field is not sent.
document.querySelectorAll("[data-shown-for]").forEach(function (part) {
  var rule = part.dataset.shownFor.split(": ");
  var field = part.closest("form").elements[rule[0]];
  function update() {
    part.hidden = rule[1].split(" ").indexOf(field.value) < 0;
    part.querySelectorAll("input").forEach(function (input) { input.disabled = part.hidden; });
  }
  field.addEventListener("change", update);
  update();
});

// In a picker's search box, Enter or the down arrow goes to the first match. Both also belong to a Chinese input
// method while it is composing.
document.addEventListener("keydown", function (event) {
  var list = event.target.dataset.picker;
  if (!list || event.isComposing || (event.key !== "Enter" && event.key !== "ArrowDown")) return;
  event.preventDefault();
  var first = document.getElementById(list).querySelector("input");
  if (first) {
    first.checked = true;
    first.focus();
  }
});
