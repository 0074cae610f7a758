/** The browser scripts by file name, written by scripts/build.js. */
declare const bundle: {
  readonly version: string;
  readonly dev: string;
  readonly files: Readonly<Record<string, string>>;
};
export default bundle;
