// @ts-check
// Opens an attached image at full size.
export {};
