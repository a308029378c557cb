// The validator is an outside service, and the page must work with no internet.
globalThis.SwaggerUIBundle({ url: "openapi.json", dom_id: "#docs", validatorUrl: null });
