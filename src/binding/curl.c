/* idnbundle.curl: fetches a file over HTTP. It is a module of its own so that only `catalog sync`
 * loads libcurl, which verifies certificates and honours the proxy variables. */
#include <curl/curl.h>
#include <stdlib.h>

#include "base/vector.h"
#include "binding/fields.h"
#include "binding/userdata.h"

enum { MAX_REDIRECTS = 5 };

static const char type[] = "idnbundle.curl.client";

/* Its requests share a connection. */
typedef struct {
    CURL *curl;
    ib_bytes body;
    size_t limit;
    bool is_too_large;
    char problem[CURL_ERROR_SIZE];
} client;

static int close_client(lua_State *L) {
    client *self = luaL_checkudata(L, 1, type);
    curl_easy_cleanup(self->curl);
    self->curl = NULL;
    ib_release(&self->body);
    return 0;
}

static size_t take_bytes(char *bytes, size_t one, size_t size, void *context) {
    (void)one;
    client *self = context;
    self->is_too_large = size > self->limit - self->body.count;
    return !self->is_too_large && ib_append(&self->body, bytes, size) ? size : 0;
}

/* A redirect from HTTPS must stay with it. */
static CURLcode allow_protocols(CURL *curl, bool is_secure) {
#if LIBCURL_VERSION_NUM >= 0x075500
    const char *protocols = is_secure ? "https" : "http,https";
    return curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, protocols);
#else
    long protocols = is_secure ? CURLPROTO_HTTPS : CURLPROTO_HTTP | CURLPROTO_HTTPS;
    return curl_easy_setopt(curl, CURLOPT_PROTOCOLS, protocols);
#endif
}

/* client(seconds, bytes) -> a client with those limits for each request */
static int new_client(lua_State *L) {
    long milliseconds = (long)(luaL_checknumber(L, 1) * 1000) + 1;
    size_t limit = (size_t)luaL_checkinteger(L, 2);
    client *self = ib_lua_new(L, type, sizeof *self);
    self->limit = limit;
    CURL *curl = self->curl = curl_easy_init();
    const char *authorities = getenv("CURL_CA_BUNDLE");
    if (!curl || curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, milliseconds) ||
        curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L) ||
        curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L) ||
        curl_easy_setopt(curl, CURLOPT_MAXREDIRS, (long)MAX_REDIRECTS) ||
        curl_easy_setopt(curl, CURLOPT_USERAGENT, "idnbundle") ||
        curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "") ||
        curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, self->problem) ||
        curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_bytes) ||
        curl_easy_setopt(curl, CURLOPT_WRITEDATA, self) ||
        (authorities && *authorities && curl_easy_setopt(curl, CURLOPT_CAINFO, authorities))) {
        return luaL_error(L, "libcurl cannot be set up");
    }
    return 1;
}

/* client:get(url) -> { status, body, url, retry_after }, or { problem, is_too_large } */
static int get(lua_State *L) {
    client *self = luaL_checkudata(L, 1, type);
    const char *url = luaL_checkstring(L, 2);
    luaL_argcheck(L, self->curl, 1, "the client is closed");
    self->body.count = 0;
    self->is_too_large = false;
    self->problem[0] = '\0';
    CURLcode code = allow_protocols(self->curl, curl_strnequal(url, "https:", strlen("https:")));
    code = code ? code : curl_easy_setopt(self->curl, CURLOPT_URL, url);
    code = code ? code : curl_easy_perform(self->curl);
    lua_newtable(L);
    if (code != CURLE_OK) {
        ib_lua_set_text(L, "problem", *self->problem ? self->problem : curl_easy_strerror(code));
        ib_lua_set_flag(L, "is_too_large", self->is_too_large);
        return 1;
    }
    long status = 0;
    curl_off_t seconds = 0;
    char *final_url = NULL;
    curl_easy_getinfo(self->curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(self->curl, CURLINFO_RETRY_AFTER, &seconds);
    curl_easy_getinfo(self->curl, CURLINFO_EFFECTIVE_URL, &final_url);
    ib_lua_set_number(L, "status", status);
    ib_lua_set_number(L, "retry_after", seconds > 0 ? seconds : 0);
    ib_lua_set_text(L, "url", final_url);
    lua_pushlstring(L, self->body.count ? self->body.items : "", self->body.count);
    lua_setfield(L, -2, "body");
    return 1;
}

IB_EXPORT int luaopen_idnbundle_curl(lua_State *L);

int luaopen_idnbundle_curl(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", close_client}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"get", get}, {"close", close_client}, {NULL, NULL}};
    ib_lua_define(L, type, metamethods, methods, 0);
    lua_newtable(L);
    lua_pushcfunction(L, new_client);
    lua_setfield(L, -2, "client");
    return 1;
}
