// Turns the API's keys and numbers into text for people.
import type { Alarm } from "@proto/alarm_pb";
import type { Control, SettingChange } from "@proto/control_record_pb";
import type { User } from "@proto/user_pb";

import { sessionState } from "../state/session";

const UNITS: Record<string, string> = {
  db: " dB",
  dbm: " dBm",
  percent: "%",
  minutes: " min",
  volts: " V",
  celsius: " °C",
};
const SPELLINGS: Record<string, string> = {
  bda: "BDA",
  vswr: "VSWR",
  sms: "SMS",
  snmp: "SNMP",
  pagerduty: "PagerDuty",
};

/** "Fire dispatch" for "fire_dispatch". */
export function label(word: string): string {
  const words = word.toLowerCase().split("_");
  return sentence(words.map((each) => SPELLINGS[each] ?? each).join(" "));
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function signalLabel(signal: string): string {
  const now = sessionState.get();
  return (now.kind === "in" ? now.session.signalLabels[signal] : undefined) ?? label(signal);
}

export function number(value: number): string {
  return value.toLocaleString("en-US", { maximumFractionDigits: 1 }).replace("-", "−");
}

export function count(amount: number, one: string, many = `${one}s`): string {
  return `${number(amount)} ${amount === 1 ? one : many}`;
}

/** ["Uplink gain", "60 dB"] for "uplink_gain_db". */
export function reading(name: string, value: number): [string, string] {
  const cut = name.lastIndexOf("_");
  const unit = UNITS[name.slice(cut + 1)];
  return unit ? [label(name.slice(0, cut)), number(value) + unit] : [label(name), number(value)];
}

export function alarmText(alarm: Alarm): string {
  const device = alarm.device && ` on ${alarm.device}`;
  const qualifier = alarm.qualifier && (alarm.device ? ", band " : " at ") + alarm.qualifier;
  return signalLabel(alarm.signal) + device + qualifier + (alarm.detail && ` (${alarm.detail})`);
}

export function settingText({ band, control, before, after }: SettingChange): string {
  const path = control.startsWith("rf") ? "RF" : control.slice(0, control.indexOf("_"));
  return control.endsWith("_db")
    ? `band ${band} ${path} gain ${number(before)} to ${number(after)} dB`
    : `band ${band} ${path} ${after ? "on" : "off"}`;
}

export function controlText(control: Control): string {
  return sentence(control.settings.map(settingText).join(", ") || control.kind);
}

export function isLimited({ jurisdictions, sites, agency, company }: User): boolean {
  return jurisdictions.length + sites.length > 0 || agency !== "" || company !== "";
}

export function scopeOf({ jurisdictions, sites, agency, company }: User): string {
  const limits = [sites, jurisdictions].filter((ids) => ids.length > 0);
  const listed = limits.map((ids) => ids.join(", ")).join(", if in ");
  const owners = [agency && `of ${agency}`, company && `serviced by ${company}`].filter(Boolean);
  if (owners.length === 0) return listed || "The whole fleet";
  return `${listed ? `${listed}, if` : "buildings"} ${owners.join(" and ")}`;
}

/** Whether `text` has every word of `search`, whatever their case and accents. */
export function searchFor(search: string): (foldedText: string) => boolean {
  const words = fold(search).split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text.includes(word));
}

export function fold(text: string): string {
  return text
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase();
}
