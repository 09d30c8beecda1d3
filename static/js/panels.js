// Lists of tick boxes: all or none, and a branch together with the nodes under it.
"use strict";

function ticksAround(element) {
  return Array.prototype.slice.call(element.closest("[data-ticks]").querySelectorAll("input[type=checkbox]"));
}

document.addEventListener("click", function (event) {
  var wanted = event.target.dataset.tick;
  if (wanted) ticksAround(event.target).forEach(function (box) { box.checked = wanted === "all"; });
});

document.addEventListener("change", function (event) {
  var depth = Number(event.target.dataset.depth);
  // The root is left alone, so that it can be ticked without the whole tree.
  if (!depth) return;
  var boxes = ticksAround(event.target);
  for (var next = boxes.indexOf(event.target) + 1; next < boxes.length && Number(boxes[next].dataset.depth) > depth; next++) {
    boxes[next].checked = event.target.checked;
  }
});
