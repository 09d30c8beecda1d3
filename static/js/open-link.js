// Hands the token in the link's fragment to the server by POST, and takes it out of the browser's history.
"use strict";

function openLink() {
  var token = window.location.hash.slice(1);
  if (!token) return;
  var form = document.getElementById("open-link");
  window.history.replaceState(null, "", window.location.pathname);
  form.hidden = true;
  form.elements.token.value = token;
  form.submit();
}

window.addEventListener("hashchange", openLink);
openLink();
