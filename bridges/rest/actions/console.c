/* The console's static files. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "bridges/rest/api.h"
#include "bridges/rest/embedded.h"

#define FOLDER "console/"

/* Nothing inline, nothing from elsewhere, and no frame around it that could steer a click. */
static const char policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data: blob:; font-src 'self'; manifest-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".mjs", "text/javascript; charset=utf-8"},
        {".json", JSON_TYPE},
        {".webmanifest", "application/manifest+json"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
        {".ico", "image/vnd.microsoft.icon"},
        {".woff2", "font/woff2"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < sizeof types / sizeof *types; i++) {
        if (strcmp(extension, types[i][0]) == 0) {
            return types[i][1];
        }
    }
    return "application/octet-stream";
}

static const struct embedded_file *find_file(const char *name)
{
    for (const struct embedded_file *file = embedded_files; file->name; file++) {
        if (strncmp(file->name, FOLDER, strlen(FOLDER)) == 0 &&
            strcmp(file->name + strlen(FOLDER), name) == 0) {
            return file;
        }
    }
    return NULL;
}

/* FNV-1a. */
static uint64_t fingerprint(const struct embedded_file *file)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < *file->size; i++) {
        hash = (hash ^ file->bytes[i]) * UINT64_C(0x100000001B3);
    }
    return hash;
}

void serve_console(const struct call *call)
{
    struct request *request = call->request;
    const char *name = route_field(call->match, "file");
    const struct embedded_file *file = find_file(name ? name : "index.html");
    const char *cached = request_header(request, "If-None-Match");
    char etag[sizeof "\"0123456789ABCDEF\""];

    if (!file) {
        reply_refusal(request, PROBLEM_NOT_FOUND, "the console has no such file; it starts at /");
        return;
    }
    snprintf(etag, sizeof etag, "\"%016" PRIX64 "\"", fingerprint(file));
    if (cached && strstr(cached, etag)) {
        reply(request, MHD_HTTP_NOT_MODIFIED, NULL, NULL, 0);
    } else {
        reply_static(request, type_of(file->name), file->bytes, *file->size);
    }
    reply_add_header(request, "ETag", etag);
    reply_add_header(request, "Cache-Control", "no-cache");
    reply_add_header(request, "Content-Security-Policy", policy);
    reply_add_header(request, "Referrer-Policy", "no-referrer");
}
