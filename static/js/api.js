// Draws the API reference. The token stays in the page's memory, and nothing is fetched from elsewhere.
var reference = document.getElementById("reference");
SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  validatorUrl: null,
  deepLinking: true,
  defaultModelsExpandDepth: -1,
});
