/** The client calls these of itself, and they mean the same to any instance. */
export const isClientsOwn = (method: string) => /^(update$|wb:)/.test(method);
