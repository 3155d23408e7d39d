// What the set-up forms offer to choose from.
import type { Wiring } from "@proto/site_pb";

import { api } from "../../api/client";
import { useFleet } from "../../state/fleet";
import { useQuery } from "../../state/query";
import type { Choice } from "../../ui/form";

export const RECIPIENT_ROLES = [
  "fire_dispatch",
  "law_dispatch",
  "battalion_chief",
  "radio_shop",
  "owner",
  "contractor",
  "fire_marshal",
];
export const USER_ROLES = [
  "viewer",
  "dispatcher",
  "technician",
  "contractor",
  "inspector",
  "admin",
];
export const NONE: Choice = ["", "None"];

export function useJurisdictions(): (readonly [id: string, name: string])[] {
  const query = useQuery("jurisdictions", () => api.jurisdictions.listJurisdictions({}));
  return (query.data?.jurisdictions ?? [])
    .filter(({ id }) => id !== "shop-policy")
    .map(({ id, name }) => [id, name]);
}

export function useJurisdictionNames(): (id: string) => string {
  const names = new Map(useJurisdictions());
  return (id) => names.get(id) ?? id;
}

export const useCredentialList = () =>
  useQuery("credentials", async () => (await api.console.listCredentials({})).credentials);

export function useCredentials(): Choice[] {
  return (useCredentialList().data ?? []).map(({ id, kinds }) => [
    id,
    `${id} (${kinds.join(", ")})`,
  ]);
}

export function useProfiles(): Choice[] {
  const query = useQuery("profiles", () => api.profiles.listProfiles({}));
  return [
    ["auto", "Find it by itself"],
    ...(query.data?.profiles ?? []).map(({ name }) => [name, name] as const),
  ];
}

export function useDonors(): Choice[] {
  return (useFleet()?.donors ?? []).map(({ id, name }) => [id, name]);
}

export const useWiringList = () =>
  useQuery("wirings", async () =>
    (await api.devices.listWirings({})).wirings.flatMap(({ wiring }) => wiring ?? []),
  );

export const wiringChoice = ({ id, description }: Wiring): Choice => [
  id,
  description ? `${id} (${description})` : id,
];

export function useWirings(): Choice[] {
  return (useWiringList().data ?? []).map(wiringChoice);
}
