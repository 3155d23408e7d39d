import { type Timestamp, timestampFromMs } from "@bufbuild/protobuf/wkt";

const LARGEST_SHEET_MIB = 32;

/** An error in the API's format, "FIELD: cause", so that it is shown beside that field. */
export function fieldError(name: string, cause: string): Error {
  return new Error(`${name}: ${cause}`);
}

/** The trimmed parts of `text`, without the empty ones. */
export const partsOf = (text: string, between: string | RegExp) =>
  text
    .split(between)
    .map((part) => part.trim())
    .filter(Boolean);

/** What was typed. A field that is empty gives "" or undefined; one that is wrong throws. */
export class Values {
  readonly #data: FormData;

  constructor(form: HTMLFormElement) {
    this.#data = new FormData(form);
  }

  /** Untrimmed, as for a password. */
  exactly(name: string): string {
    const value = this.#data.get(name);
    return typeof value === "string" ? value : "";
  }

  text(name: string): string {
    return this.exactly(name).trim();
  }

  /** Separated by commas or spaces. */
  list(name: string): string[] {
    return partsOf(this.text(name), /[\s,]+/);
  }

  checked(name: string): boolean {
    return this.#data.has(name);
  }

  number(name: string): number | undefined {
    const text = this.text(name).replace("−", "-");
    if (text === "") return undefined;
    if (!/^[-+]?(\d+\.?\d*|\.\d+)$/.test(text))
      throw fieldError(name, "write a number, such as 62.5");
    return Number(text);
  }

  /** Reads a "datetime-local" field, in the browser's zone. */
  time(name: string): Timestamp | undefined {
    const text = this.text(name);
    if (text === "") return undefined;
    const ms = Date.parse(text);
    if (Number.isNaN(ms)) throw fieldError(name, "give a date and a time");
    return timestampFromMs(ms);
  }

  /** Reads the fields "location.latitude" and "location.longitude". */
  location(): { latitude: number; longitude: number } | undefined {
    const latitude = this.number("location.latitude");
    const longitude = this.number("location.longitude");
    if (latitude !== undefined && longitude !== undefined) return { latitude, longitude };
    if (latitude === longitude) return undefined;
    throw fieldError(
      `location.${latitude === undefined ? "latitude" : "longitude"}`,
      "give both or neither",
    );
  }

  sheet(name: string) {
    return this.file(name, LARGEST_SHEET_MIB);
  }

  async file(
    name: string,
    largestMib: number,
  ): Promise<{ name: string; content: Uint8Array } | undefined> {
    const file = this.#data.get(name);
    if (!(file instanceof File) || file.name === "") return undefined;
    if (file.size > largestMib << 20)
      throw fieldError(name, `the file is over ${largestMib} MiB; split it`);
    const content = await file.arrayBuffer().catch(() => {
      throw fieldError(name, "the file has changed or moved; choose it again");
    });
    return { name: file.name, content: new Uint8Array(content) };
  }
}
