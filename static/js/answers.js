// The expert's pages: each form.answer is queued for saving as soon as it changes, and shows what became of it.
"use strict";

(function () {
  var bar = document.getElementById("saving");
  var words = bar.dataset;
  var retry = bar.querySelector(".save-state button");
  var forms = Array.prototype.slice.call(document.querySelectorAll("form.answer"));
  var queue = AnswerQueue(words.store, words.token, { reply: onReply, change: showState });
  var refusedElsewhere = "";
  var waitingButton = null;
  var typing = null;

  function controls(form) {
    return Array.prototype.slice.call(form.querySelectorAll("[name]"));
  }

  function valuesOf(form) {
    var values = {};
    controls(form).forEach(function (control) {
      if (control.type !== "radio" || control.checked) values[control.name] = control.value;
    });
    return values;
  }

  function fill(form, values) {
    controls(form).forEach(function (control) {
      var value = values[control.name] || "";
      if (control.type === "radio") control.checked = control.value === value;
      else control.value = value;
    });
    form.dataset.side = values.side || "";
    if (values.other) form.querySelector(".range").open = true;
  }

  function mark(form, state, label, detail) {
    form.dataset.state = state;
    form.querySelector(".answer-state").textContent = label;
    form.querySelector(".answer-words").textContent = detail || "";
  }

  function formFor(item) {
    return item.url === words.url && forms.filter(function (form) { return form.dataset.key === item.fields.key; })[0];
  }

  function save(form) {
    var fields = valuesOf(form);
    form.dataset.side = fields.side || "";
    if (fields.side === "skip") fill(form, (fields = { side: "skip" }));
    if ((fields.side === "first" || fields.side === "second") && !fields.strength) {
      mark(form, "partial", words.partial);
      if (!queue.items.length) tell("partial", words.partial);
      form.querySelector(".choices-strength").scrollIntoView({ block: "nearest" });
      return;
    }
    fields.key = form.dataset.key;
    fields.seen = form.dataset.seen;
    fields.revision = words.revision;
    fields.round = words.round || "";
    mark(form, "saving", words.saving);
    queue.add(words.url, fields);
  }

  function onReply(item, status, body) {
    var form = formFor(item);
    if (!form) {
      refusedElsewhere = body.error || refusedElsewhere;
      return;
    }
    var now = body.answers && body.answers[item.fields.key];
    var superseded = queue.itemsFor(item.url, item.fields.key).length || form.dataset.state === "partial";
    if (now) form.dataset.seen = now.seen;
    if (status === 409 && now) fill(form, now.values);
    if (status === 409 || (body.error && !superseded)) mark(form, "refused", words.unsaved, body.error);
    else if (!superseded) mark(form, "saved", words.saved, now && now.words);
    if (body.answers) catchUp(body);
  }

  // Shows what was answered in another window, so that this page's revision is true of all that it shows.
  function catchUp(body) {
    forms.forEach(function (form) {
      var now = body.answers[form.dataset.key];
      if (!now || now.seen === form.dataset.seen || queue.itemsFor(words.url, form.dataset.key).length) return;
      form.dataset.seen = now.seen;
      fill(form, now.values);
      mark(form, "saved", now.seen ? words.saved : "", now.words);
    });
    words.revision = body.revision;
    Object.keys(body.parts).forEach(function (id) {
      var part = document.getElementById(id);
      part.innerHTML = body.parts[id];
      window.htmx.process(part);
    });
  }

  function tell(state, text) {
    words.state = state;
    bar.hidden = false;
    bar.querySelector("[role=status]").textContent = text;
  }

  function showState(trouble) {
    var refused = refusedElsewhere || document.querySelector('form.answer[data-state="refused"]');
    var state = trouble || (queue.items.length ? "saving" : refused ? "refused" : "saved");
    tell(state, words[state] + (state === "refused" ? " " + refusedElsewhere : ""));
    retry.hidden = !trouble;
    queue.items.forEach(function (item) {
      var form = formFor(item);
      if (form && trouble && form.dataset.state === "saving") mark(form, "waiting", words.unsaved);
    });
    var button = waitingButton;
    if (trouble || !queue.items.length) waitingButton = null;
    if (state !== "saved") return;
    if (button && document.body.contains(button)) button.click();
    // A page without questions was drawn before the answers left over from another page had arrived.
    else if ("passive" in words) window.location.reload();
  }

  function goTo(form) {
    if (!form) return;
    form.scrollIntoView();
    controls(form)[0].focus({ preventScroll: true });
  }

  function firstUnanswered() {
    return forms.filter(function (form) {
      return !form.dataset.seen && !queue.itemsFor(words.url, form.dataset.key).length;
    })[0];
  }

  forms.forEach(function (form) {
    form.addEventListener("change", function (event) {
      window.clearTimeout(typing);
      if (event.target.name === "choice" && form.elements.score) form.elements.score.value = "";
      save(form);
    });
    form.addEventListener("input", function (event) {
      if (event.target.name !== "score") return;
      form.elements.choice.checked = false;
      window.clearTimeout(typing);
      typing = window.setTimeout(save, 700, form);
    });
  });

  // Submitting or taking a fix must not overtake answers that are still on their way, or pass over a refused one.
  document.addEventListener("submit", function (event) {
    var refused = document.querySelector('form.score[data-state="refused"]');
    if (event.target.matches("form.answer")) return event.preventDefault();
    if (!event.target.closest("main") || !(queue.items.length || refused)) return;
    event.preventDefault();
    waitingButton = queue.items.length ? event.submitter : null;
    if (!queue.items.length) goTo(refused);
    queue.send();
  });

  bar.addEventListener("click", function (event) {
    if (event.target === retry) queue.send();
    if (event.target.matches("[data-next-unanswered]")) goTo(firstUnanswered());
  });

  queue.items.forEach(function (item) {
    var form = formFor(item);
    if (!form) return;
    fill(form, item.fields);
    mark(form, "saving", words.saving);
  });
  if (queue.items.length) {
    showState("");
    queue.send();
  }
  if (window.location.hash === "#resume" && firstUnanswered() !== forms[0]) goTo(firstUnanswered());
})();
