// @ts-check
// The Markdown toolbar and preview of the composer.
export {};
