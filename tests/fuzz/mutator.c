/* Changing bytes nearly always breaks the syntax. These changes put a word, a bracketed group or a statement
 * in the place of another, so that many inputs get as far as SPIR-V. */
#include "fuzz/fuzz.h"

#include <ctype.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);

enum piece { WORD, GROUP, STATEMENT, PIECE_COUNT };

struct range {
    size_t start, end;
};

static bool is_part(enum piece piece, uint8_t byte)
{
    return piece == WORD ? isalnum(byte) || byte == '_' : !strchr(";{}", byte);
}

static struct range pick(const uint8_t *data, size_t size, enum piece piece, unsigned *seed)
{
    size_t start = (size_t)rand_r(seed) % size, end = start;
    if (piece == GROUP) {
        while (start < size && !strchr("([", data[start]))
            end = ++start;
        for (int depth = 0; end < size && (depth || end == start); end++)
            depth += (strchr("([", data[end]) != NULL) - (strchr(")]", data[end]) != NULL);
        return (struct range){start, end};
    }
    while (start && is_part(piece, data[start - 1]))
        start--;
    while (end < size && is_part(piece, data[end]))
        end++;
    return (struct range){start, end + (piece == STATEMENT && end < size && data[end] == ';')};
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
    enum piece piece = (enum piece)(rand_r(&seed) % (PIECE_COUNT + 1));
    if (!size || piece == PIECE_COUNT)
        return LLVMFuzzerMutate(data, size, max_size);
    struct range from = pick(data, size, piece, &seed);
    struct range to = pick(data, size, piece == GROUP && rand_r(&seed) % 2 ? WORD : piece, &seed);
    if (piece == STATEMENT && rand_r(&seed) % 2)
        to.end = to.start;
    size_t length = from.end - from.start, rest = size - to.end;
    if (to.start + length + rest > max_size)
        return size;
    uint8_t *copy = memcpy(malloc(length + 1), data + from.start, length);
    memmove(data + to.start + length, data + to.end, rest);
    memcpy(data + to.start, copy, length);
    free(copy);
    return to.start + length + rest;
}
