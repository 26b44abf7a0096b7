/* The OpenAPI document, converted from the YAML files in openapi/. They are our own and a test
 * reads them, so this knows only the YAML that they use: no anchors, and plain scalars as in JSON.
 * `!merge PREFIX` stands for the members of all files whose paths start so, and `!version` for
 * the gateway's. */
#pragma once

#include "bridges/common/json_writer.h"

void openapi_write(struct json_writer *json);
