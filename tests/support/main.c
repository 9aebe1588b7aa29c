/* reelpatch_tests [TEXT]: runs the tests whose file or name contains TEXT. */
#include <stdio.h>
#include <string.h>

#include "core/base/array.h"
#include "tests/support/test.h"

/* Only there to end a hang: no test is about speed. */
enum { TIMEOUT_SECONDS = 300 };

static ARRAY(const TTest *) tests;

void testRegister(const TTest *test) {
    ARRAY_PUSH(tests, test);
}

int main(int argc, char **argv) {
    const char *wanted = argc > 1 ? argv[1] : "";
    TCase *selection = tcase_create("tests");
    tcase_set_timeout(selection, TIMEOUT_SECONDS);
    for (int i = 0; i < tests.count; i++) {
        if (strstr(tests.items[i]->file, wanted) || strstr(tests.items[i]->name, wanted)) {
            tcase_add_test(selection, tests.items[i]);
        }
    }
    Suite *suite = suite_create("reelpatch");
    suite_add_tcase(suite, selection);
    SRunner *runner = srunner_create(suite);

    scratchCreate();
    srunner_run_all(runner, CK_ENV);
    scratchRemove();

    bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
