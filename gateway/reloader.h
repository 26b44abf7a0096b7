/* Reads the configuration again, off the loop, and hands it to the plant if it is sound. */
#pragma once

#include "bridges/common/plant.h"
#include "config/load.h"
#include "gateway/notifier.h"

struct reloader;

/* `first` is what the process started with. It stays the caller's, since bridges keep pointers
 * into it. The reloader makes itself the plant's. */
struct reloader *reloader_create(struct plant *plant, const struct config_source *source,
                                 const struct config *first, struct notifier *notifier);

/* From now on, every reload is refused. */
void reloader_halt(struct reloader *reloader);

/* After plant_destroy: it owns the configuration in force. */
void reloader_destroy(struct reloader *reloader);
