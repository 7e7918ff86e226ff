// Requests to the server. Each resolves to its answer, or to { error }.

// Kept only here: never in the URL, and never in the browser's storage.
let apiKey = "";

// A pasted key may bring spaces and invisible marks, which no header can carry.
export function useKey(text) {
  apiKey = text.replace(/[^\x21-\x7e]/g, "");
}

export async function request(method, path, query = {}, body = undefined) {
  const given = Object.entries(query).filter(([, value]) => value);
  const headers = apiKey ? { Authorization: `Bearer ${apiKey}` } : {};
  try {
    const url = `v1/${path}?${new URLSearchParams(given)}`;
    const response = await fetch(url, { method, headers, body: body && JSON.stringify(body) });
    return await response.json();
  } catch {
    return { error: { reason: method === "GET" ? "unreachable" : "outcome_unknown" } };
  }
}

export const get = (path, query) => request("GET", path, query);

export const labelPath = (label) => `labels/${encodeURIComponent(label)}`;
export const packagePath = (label) => `packages/${encodeURIComponent(label)}`;
