/** What the notice says unless the app gives other texts. The last two are its buttons. */
export const NOTICE_TEXTS = {
  offline: "The connection is lost. Trying again…",
  ended: "This page is no longer active. You may have been signed out.",
  failed: "Something went wrong. Please try again.",
  reload: "Reload",
  dismiss: "Dismiss",
};

export type NoticeTexts = typeof NOTICE_TEXTS;
