#include "io/spool.h"
#include "support/unit.h"

#include <stdlib.h>

#define WORDS 300000U /* several windows, and not a whole number of them */

static segsim_spool *filled_spool(void) {
    segsim_spool *spool = segsim_spool_new();
    /* So that words lie across the ends of the window. */
    segsim_spool_append(spool, "x", 1);
    for (uint32_t i = 0; i < WORDS; i++) {
        segsim_spool_append(spool, &i, sizeof i);
    }
    return spool;
}

TEST(what_is_appended_reads_back_from_anywhere) {
    segsim_spool *spool = filled_spool();
    uint32_t word;
    for (uint32_t i = WORDS; i-- > 0;) {
        assert_true(segsim_spool_read(spool, 1 + UINT64_C(4) * i, &word, sizeof word));
        assert_int_equal(word, i);
    }
    segsim_spool_append(spool, "y", 1);
    assert_false(segsim_spool_read(spool, 1 + UINT64_C(4) * WORDS, &word, sizeof word));

    FILE *copy = tmpfile();
    segsim_spool_copy_to(spool, copy);
    assert_int_equal(ftell(copy), 2 + 4 * WORDS);
    assert_int_equal(fseek(copy, -5, SEEK_END), 0);
    assert_int_equal(fread(&word, sizeof word, 1, copy), 1);
    assert_int_equal(word, WORDS - 1);
    assert_int_equal(fgetc(copy), 'y');
    assert_int_equal(fclose(copy), 0);

    segsim_spool_clear(spool);
    assert_false(segsim_spool_read(spool, 0, &word, 1));
    assert_true(segsim_spool_check(spool, NULL));
    segsim_spool_free(spool);
}

TEST(a_missing_temporary_folder_is_reported) {
    assert_int_equal(setenv("TMPDIR", "/no/such/folder", 1), 0);
    segsim_spool *spool = filled_spool();
    segsim_error error;
    assert_false(segsim_spool_check(spool, &error));
    assert_contains(error.message, "/no/such/folder: cannot use a temporary file");
    segsim_spool_free(spool);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_appended_reads_back_from_anywhere),
        cmocka_unit_test(a_missing_temporary_folder_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
