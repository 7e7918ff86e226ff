// Requests to the server. Each resolves, before its deadline, to its answer or to { error }.

// A little more than the ten seconds that the server waits for its database.
const READ_DEADLINE_MS = 12_000;
const WRITE_DEADLINE_MS = 20_000;

// Kept only here: never in the URL, and never in the browser's storage.
let apiKey = "";
let onKeyRefused;

// A pasted key may bring spaces and invisible marks, which no header can carry.
export function useKey(text) {
  apiKey = text.replace(/[^\x21-\x7e]/g, "");
}

export function whenKeyIsRefused(listener) {
  onKeyRefused = listener;
}

// A proxy in between may answer with anything.
const isServersFailure = (error) =>
  typeof error?.code === "string" && typeof error.reason === "string";

// A list in the `query` is sent even if it is empty.
// `version` is that of the package as the page has shown it. The server changes no other.
export async function request(method, path, { query = {}, body, version } = {}) {
  const isRead = method === "GET";
  // What is said of a label is the same for everyone, and so need not count against a key's rate.
  const key = path.startsWith("labels/") ? "" : apiKey;
  const headers = {};
  if (key) headers.Authorization = `Bearer ${key}`;
  if (version !== undefined) headers["If-Match"] = `"${version}"`;
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  const noAnswer = { error: isRead ? { reason: "unreachable" } : { outcome: "unknown" } };
  let response;
  try {
    response = await fetch(`v1/${path}?${new URLSearchParams(given)}`, {
      method,
      headers,
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(isRead ? READ_DEADLINE_MS : WRITE_DEADLINE_MS),
    });
  } catch {
    return noAnswer;
  }
  const answer = await response.json().catch(() => null);
  if (response.ok) return answer instanceof Object ? answer : noAnswer;
  if (!isServersFailure(answer?.error)) {
    return response.status === 429 ? { error: { reason: "too_many_requests" } } : noAnswer;
  }
  if (response.status === 401 && key && key === apiKey) onKeyRefused?.(answer.error);
  return answer;
}

export const get = (path, query) => request("GET", path, { query });

export const labelPath = (label) => `labels/${encodeURIComponent(label)}`;
export const packagePath = (label) => `packages/${encodeURIComponent(label)}`;
