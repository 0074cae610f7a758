/** What users are told, unless the app gives other texts. The last two are the notice's buttons. */
export const NOTICE_TEXTS = {
  offline: "The connection is lost. Trying again…",
  ended: "This page is no longer active. You may have been signed out.",
  failed: "Something went wrong. Please try again.",
  restarted: "This page had to start afresh, and lost what was not saved.",
  waiting: "Waiting for the connection. This will be sent when it is back.",
  unsent: "This was not sent, because the page changed first.",
  unsure: "This may not have been saved. Please check before you send it again.",
  kept: "This text was not saved. You can copy it from here.",
  reload: "Reload",
  dismiss: "Dismiss",
};

export type NoticeTexts = typeof NOTICE_TEXTS;
