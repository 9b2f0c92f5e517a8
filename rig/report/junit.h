/* junit.xml, for CI servers: a testsuite for each suite, and a testcase for each test. */
#pragma once

#include "record/record.h"

bool junit_write(const struct record *record, const char *path, GError **error);
