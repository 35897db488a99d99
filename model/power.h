/* Power-on and power-off: the only changes of state that do not come through the pins. */
#ifndef SEGSIM_MODEL_POWER_H
#define SEGSIM_MODEL_POWER_H

#include "model/core.h"

void segsim_core_switch_power(segsim_core *chip, bool on);

#endif
