// Package layout frames the console's pages. Like ui, it takes plain labels and addresses.
package layout

// htmxConfig suits htmx to the strict CSP and to pages that are never cached. Attributes are not inherited, so a
// control inside a region or form says for itself where its answer goes.
const htmxConfig = `{"allowEval":false,"allowScriptTags":false,"includeIndicatorStyles":false,` +
	`"historyCacheSize":0,"historyRestoreAsHxRequest":false,"refreshOnHistoryMiss":true,` +
	`"disableInheritance":true,"attributesToSettle":[],"defaultSettleDelay":0,"reportValidityOfForms":true,` +
	`"responseHandling":[{"code":"204","swap":false},{"code":"...","swap":true}]}`
