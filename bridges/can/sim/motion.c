#include "bridges/can/sim/motion.h"

#include <math.h>
#include <string.h>

#include "config/scenario_formula.h"

/* SplitMix64's mixing, scaled to [0, 1): the same noise on every run. */
static double noise(uint64_t key)
{
    key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9;
    key = (key ^ key >> 27) * 0x94D049BB133111EB;
    return (double)((key ^ key >> 31) >> 11) / 0x1p53;
}

/* From 0 at the wave's minimum to 1 at its maximum. */
static double wave_height(const struct scenario_behaviour *behaviour, uint64_t elapsed_ms)
{
    uint64_t period_ms = behaviour->wave.period_ms > 0 ? behaviour->wave.period_ms : 1;
    double phase = (double)(elapsed_ms % period_ms) / (double)period_ms;

    switch (behaviour->wave.shape) {
    case WAVE_SINE:
        return (1 + sin(2 * M_PI * phase)) / 2;
    case WAVE_SQUARE:
        return phase >= 0.5;
    case WAVE_TRIANGLE:
        return 1 - fabs(1 - 2 * phase);
    case WAVE_SAWTOOTH:
        return phase;
    default:
        return noise((elapsed_ms / period_ms) << 24 | behaviour->device << 16 |
                     behaviour->reg->address);
    }
}

static double follow(const struct motion *motion, double seconds)
{
    const struct scenario_behaviour *behaviour = motion->behaviour;
    double goal = formula_evaluate(behaviour->formula);

    if (behaviour->reg->type.kind == TTC_BOOL && !isnan(goal)) {
        goal = goal != 0;
    }
    if (!behaviour->rate || isnan(goal)) {
        return goal;
    }
    double reach = fmax(formula_evaluate(behaviour->rate), 0) * seconds;
    return fmin(fmax(goal, motion->value - reach), motion->value + reach);
}

static double next_value(const struct motion *motion, uint64_t elapsed_ms, double seconds)
{
    const struct scenario_behaviour *behaviour = motion->behaviour;

    if (behaviour->kind == BEHAVIOUR_FOLLOW) {
        return follow(motion, seconds);
    }
    if (behaviour->kind == BEHAVIOUR_INTEGRATE) {
        return motion->value + formula_evaluate(behaviour->formula) * seconds;
    }
    double height = wave_height(behaviour, elapsed_ms);
    return behaviour->wave.min * (1 - height) + behaviour->wave.max * height;
}

/* Else a full tank would go on filling, unseen. */
static double within_limits(const struct ttc_register *reg, double value)
{
    union ttc_number min = reg->limits ? reg->limits->min : ttc_number_min(reg->type);
    union ttc_number max = reg->limits ? reg->limits->max : ttc_number_max(reg->type);
    return fmin(fmax(value, ttc_number_to_double(reg->type, min)),
                ttc_number_to_double(reg->type, max));
}

void motion_step(struct motion *motion, struct ttc_node *node, uint64_t elapsed_ms, double seconds)
{
    const struct ttc_register *reg = motion->behaviour->reg;

    if (memcmp(motion->written, reg->value, reg->type.size) != 0) {
        union ttc_number number =
            ttc_number_load(reg->type, node->settings->byte_order, reg->value);
        double stored = ttc_number_to_double(reg->type, number);
        motion->value = isfinite(stored) ? stored : 0;
    }
    double value = next_value(motion, elapsed_ms, seconds);
    if (ttc_node_set_number(node, reg->address, value)) {
        motion->value = within_limits(reg, value);
    }
    memcpy(motion->written, reg->value, reg->type.size);
}
