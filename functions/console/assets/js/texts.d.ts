// The messages that the portal's scripts show, in the page's language. The server generates `texts.js`.
declare const texts: Record<
  | "close"
  | "download"
  | "fileTooLarge"
  | "imageUnreadable"
  | "newMessage"
  | "notSaved"
  | "notSent"
  | "reconnecting"
  | "remove"
  | "tryAgain"
  | "uploadFailed"
  | "uploading"
  | "writeReply",
  string
>;
export default texts;
