/* Typed getters over config/yaml_tree.h.
 *
 * Each takes NULL for an absent value, and then returns false without a word. A wrong value is
 * reported. Either way the result is left alone, so it can hold the default:
 *
 *     uint32_t period_ms = 100;
 *     yaml_as_map(device, "address period_ms");
 *     yaml_as_device(yaml_require(device, "address"), &address);
 *     yaml_as_count(yaml_get(device, "period_ms"), 1, 60000, &period_ms);
 */
#pragma once

#include "config/yaml_tree.h"

/* True for a mapping, and for an empty value. Each key that is not among `keys` (separated by
 * spaces) is reported with the nearest one that is. With NULL, any key will do. */
bool yaml_as_map(const struct yaml_value *value, const char *keys);

/* True for a list, and for an empty value. Walk it with `first` and `next`. */
bool yaml_as_list(const struct yaml_value *value);

/* yaml_get, but an absent key is reported. */
struct yaml_value *yaml_require(const struct yaml_value *map, const char *key);

/* Any text but "". Its findings never quote the value, so it suits secrets. */
bool yaml_as_text(const struct yaml_value *value, const char **text);

/* true, yes, on or 1; false, no, off or 0. */
bool yaml_as_bool(const struct yaml_value *value, bool *result);

/* Decimal: a whole number, and any finite one. */
bool yaml_as_count(const struct yaml_value *value, uint32_t min, uint32_t max, uint32_t *count);
bool yaml_as_number(const struct yaml_value *value, double min, double max, double *number);

/* One of `choices` (separated by spaces), in any letter case. Gives its position, from 0. */
bool yaml_as_choice(const struct yaml_value *value, const char *choices, unsigned *position);

/* These follow config/notation.h. A range is 0x2000-0x3FFF, or one number. */
bool yaml_as_hex(const struct yaml_value *value, uint32_t max, uint32_t *number);
bool yaml_as_hex_range(const struct yaml_value *value, uint32_t max, uint32_t *first,
                       uint32_t *last);
bool yaml_as_address(const struct yaml_value *value, uint16_t *address);
bool yaml_as_device(const struct yaml_value *value, uint8_t *device);
bool yaml_as_byte_order(const struct yaml_value *value, enum ttc_byte_order *order);

/* Checks the optional key `version` of a file's root. False if it is newer than `newest`: then
 * the other keys are not worth reading. */
bool yaml_version_is_readable(const struct yaml_value *root, uint32_t newest);
