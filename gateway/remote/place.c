#include "gateway/remote/place.h"

#include <strings.h>

#include "protocol/wire/address_map.h"

bool place_parse(struct invocation *invocation, struct place *place, struct reason *why)
{
    struct arena *arena = &invocation->arena;
    const char *const *words = invocation->words;
    struct question *question = &place->question;
    uint8_t device = 0;

    *place = (struct place){.is_system = strcasecmp(words[0], "system") == 0};
    if (strcasecmp(words[0], "tag") == 0) {
        *question = (struct question){.view = ANSWER_TAG, .subject = words[1]};
        place->path = arena_format(arena, "tags/%s", invocation_escape(invocation, words[1]));
        return *words[1] ||
               reason_set(why, "the tag's name is empty; 'ttgate read tags' lists them");
    }
    if ((!place->is_system && !invocation_parse_device(words[0], &device, why)) ||
        !notation_parse_address(words[1], &question->address, why)) {
        return false;
    }
    if (place->is_system != (ttc_space_of(question->address) == TTC_SPACE_SYSTEM)) {
        return reason_set(why, "0x%04X is %s", question->address,
                          place->is_system
                              ? "a device's own register; name the device in place of \"system\""
                              : "in system space; write \"system\" in place of the device");
    }
    question->subject = place->is_system ? "system" : arena_format(arena, "0x%02X", device);
    place->path = place->is_system ? arena_format(arena, "registers/0x%04X", question->address)
                                   : arena_format(arena, "devices/%s/registers/0x%04X",
                                                  question->subject, question->address);
    return true;
}
