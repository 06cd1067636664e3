#include <stdlib.h>

void *allocate(size_t size) {
    void *block = calloc(1, size);
    if (!block) abort();
    return block;
}
