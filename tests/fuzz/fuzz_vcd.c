/* VCD: read, replayed and saved as a script. */
#include "harness.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (memchr(data, '$', size) != NULL) {
        fuzz_replay_capture(data, size);
    }
    return 0;
}
