// Answers on their way to the server. They are sent one at a time, in order, until each has had a reply, and are
// kept in the browser meanwhile, so that a reload or a closed tab loses none.
"use strict";

// `on` has `reply(item, status, body)` for a verdict, and `change(trouble)` for whenever the queue's state changes.
function AnswerQueue(prefix, token, on) {
  var items = [];
  var sending = false;
  var timer = null;
  var failures = 0;
  var trouble = "";
  var stored = true;
  var lastId = 0;

  // Private modes and old webviews refuse storage; the queue then lasts only as long as the page.
  function withStorage(work) {
    try {
      work(window.localStorage);
    } catch (error) {
      stored = false;
    }
  }

  function keep(item) {
    withStorage(function (storage) { storage.setItem(prefix + item.id, JSON.stringify(item)); });
  }

  function drop(item) {
    items.splice(items.indexOf(item), 1);
    withStorage(function (storage) { storage.removeItem(prefix + item.id); });
  }

  function itemsFor(url, key) {
    return items.filter(function (item) { return item.url === url && item.fields.key === key; });
  }

  function send() {
    window.clearTimeout(timer);
    if (sending || !items.length) return;
    var item = items[0];
    var request = new XMLHttpRequest();
    var data = new FormData();
    Object.keys(item.fields).forEach(function (name) { data.append(name, item.fields[name]); });
    request.open("POST", item.url);
    request.setRequestHeader("X-CSRFToken", token);
    request.timeout = 15000;
    request.onloadend = function () {
      sending = false;
      var body = verdictIn(request);
      if (body) settle(item, request.status, body);
      else retryLater(request.status === 403 || request.status === 404 ? "locked" : "offline");
    };
    sending = true;
    request.send(data);
  }

  // A proxy or a hotel's sign-in page may answer in the server's place.
  function verdictIn(request) {
    if ([200, 409, 422].indexOf(request.status) < 0) return null;
    try {
      return JSON.parse(request.responseText);
    } catch (error) {
      return null;
    }
  }

  function settle(item, status, body) {
    failures = 0;
    trouble = "";
    drop(item);
    var now = body.answers && body.answers[item.fields.key];
    itemsFor(item.url, item.fields.key).forEach(function (later) {
      if (status === 409) return drop(later);
      // A later answer to the same question replaces this one, and no longer the one before it.
      if (now) later.fields.seen = now.seen;
      keep(later);
    });
    on.reply(item, status, body);
    on.change(trouble);
    send();
  }

  function retryLater(reason) {
    trouble = reason;
    timer = window.setTimeout(send, Math.min(1000 * Math.pow(2, failures++), 15000));
    on.change(trouble);
  }

  withStorage(function (storage) {
    Object.keys(storage).sort().forEach(function (name) {
      if (name.indexOf(prefix) === 0) items.push(JSON.parse(storage.getItem(name)));
    });
  });
  window.addEventListener("online", send);
  window.addEventListener("beforeunload", function (event) {
    if (items.length && !stored) event.returnValue = true;
  });

  return {
    items: items,
    itemsFor: itemsFor,
    send: send,
    add: function (url, fields) {
      lastId = Math.max(lastId + 1, Date.now());
      var item = { id: lastId + ":" + Math.random().toString(36).slice(2), url: url, fields: fields };
      items.push(item);
      keep(item);
      on.change(trouble);
      send();
    }
  };
}
