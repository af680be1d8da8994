/* Data files as people save them. */
#include "repl/system/system.h"
#include "tests/unit/support.h"

#include <string.h>

static NameTable *name_table;

static Data *parsed(const char *text, Decimal decimal, Fault *fault) {
    g_autoptr(GPtrArray) no_names = g_ptr_array_new();
    g_autoptr(GString) bytes = g_string_new(text);
    assert_non_null(text_decode(bytes));
    return data_parse(
        bytes->str,
        (DataRequest){
            .file = "file", .names = no_names, .decimal = decimal, .name_table = name_table},
        fault);
}

static const DataColumn *column_named(const Data *data, const char *name, const char *text) {
    for (int k = 0; k < data->count; k++)
        if (strcmp(data->columns[k].name, name) == 0)
            return &data->columns[k];
    fail_msg("no column %s in\n%s", name, text);
    return data->columns;
}

static void every_form_gives_the_same_table(void **state) {
    (void)state;
    static const char *const forms[] = {
        "t,y\n1,0.5\n2,-1250.25\n3,4\n",
        "\xEF\xBB\xBFt,y\r\n1,0.5\r\n2,-1250.25\r\n3,4",
        "t,y\r1,.5\r2,−1.25025E+03\r3,+4.\r",
        "t;y\n1;0,5\n2;-1.250,25\n3;4\n",
        "sep=;\nt;y\n1;0,5\n2;-1 250,25\n3;4\n",
        "t\ty\n1\t0,5\n2\t-1250,25\n3\t4\n",
        "\"t\",\"y\"\n\"1\",\"0.5\"\n\"2\",\"-1,250.25\"\n\"3\",\"4\"\n",
        "   t          y\n---- ----------\n   1        0.5\n   2   -1250.25\n   3          4\n",
        "t (s) y (\xB5V)\n1 0,5\n2 -1250,25\n3 4\n",
        "t, y,\n1, 0.5,\n\n2, -1250.25,\n,,\n# a remark\n3, 4,\n",
        "Run 7, in the morning\nRate,100\n\nt,y\n1,0.5\n2,-1250.25\n3,4\n",
        "Title,,\nt,y,note\ns,mV,\n1,0.5,\"one,\ntwo\"\n2,-1250.25,run #2\n3,4,\nTotal,9,\n",
        "t,y\n1/s,(1/m)\n1,0.5\n2,-1250.25\n3,4\nSource: lab book, page 3\n",
        "t,y\nµs,kPa\n1,0.5\n2,-1250.25\n3,4\n",
        "# made by hand\n# t y\n1,0.5 # the first\n2,-1250.25\n3,4\nEnd of data\n",
        ",t,y\n0,1,0.5\n1,2,-1250.25\n2,3,4\n",
        "place  t  y\nNew York  1  0.5\nRome  2  -1250.25\nLe Havre  3  4\n",
        "t,y\n1,0.5\nt,y\n2,-1.25025D3\n3,4\n",
        "id,t,y\n#1,1,0.5\nA,2,-1250.25\n#3,3,4\n",
        "id t y\n#1 1 0.5\n#2 2 -1250.25\n#2 was repeated\n#3 3 4\n",
        "colour,t,y\n#ff0000,1,0.5\n#f00,2,-1250.25\n#blue,3,4\n",
        "t,y\n1,0.5\n#3,4.5\n2,-1250.25\n3,4\n",
        "day,t,y\n2024-03-01,1,0.5\n#2024-03-02,9,9\n2024-03-03,2,-1250.25\n2024-03-04,3,4\n",
        "t,run,y\n1,Run # 1,0.5\n2,Run # 2,-1250.25\n3,Run # 3,4\n",
        "name,t,y\nA,1,0.5\nB,2,-1250.25\nC,3,4\nMin,1,1\nMean,2,4.5\nStd. dev.,1,2\nSD,1,1\n",
        "name;t;y\nA;1;0,5\nB;2;-1250,25\nC;3;4\nSumme:;6;-1245,75\n",
        "name,t,y\nMin,1,0.5\nN,2,-1250.25\nMax,3,4\n",
        "# t y\n# measured today\n1 0.5\n2 -1250.25\n3 4\n",
        "# measured today\n# t y\n# s mV\n1 0.5\n2 -1250.25\n3 4\n",
        "\"t\" \"y\"\n\"1\" 1 0.5\n\"2\" 2 -1250.25\n\"3\" 3 4\n",
        "\"t\",\"y\"\n\"a\",1,0.5\n\"b\",2,-1250.25\n\"c\",3,4\n",
        "2024-03-01\n100 200\nt,y\n1,0.5\n2,-1250.25\n3,4\n",
        "t,y,340nm\n1,0.5,1\n2,-1250.25,1\n3,4,1\n",
        "t,y\n\"1\",\"0.5\" # ok\n\"2\",-1250.25 # \"odd\", that\n3,\"4\"\t#\n",
        "\"t\" \"y\" # names\n\"1\" \"0.5\" # ok\n\"2\" -1250.25 # 5\" off\n3 4\n",
        "n,t,y\n\"a # b\",1,0.5 # ok\n5\" nail,2,-1250.25 # ok\n\"c\n # \"\"d\",3,\"4\" # ok\n",
        "| t | y |\n|---|---|\n| 1 | 0.5 |\n| 2 | -1250.25 |\n| 3 | 4 |\n",
    };
    for (size_t k = 0; k < G_N_ELEMENTS(forms); k++) {
        Fault fault = {0};
        Data *data = parsed(forms[k], DECIMAL_UNKNOWN, &fault);
        if (!data || data->rows != 3 || column_named(data, "y", forms[k])->problem) {
            fail_msg("%s: %s", forms[k], fault.message);
            return;
        }
        assert_memory_equal(column_named(data, "t", forms[k])->values, ((double[]){1, 2, 3}),
                            3 * sizeof(double));
        assert_memory_equal(column_named(data, "y", forms[k])->values,
                            ((double[]){0.5, -1250.25, 4}), 3 * sizeof(double));
        data_free(data);
    }
}

static void what_is_doubtful_is_named_by_line_and_column(void **state) {
    (void)state;
    static const char *const rows[][2] = {
        {"t;y\n1;1,234\n2;2,345\n", "line 2, column 2 (y): '1,234' is ambiguous"},
        {"t,y\n0.5,3\n1.5,\"1,234\"\n", "line 3, column 2 (y): '1,234' is ambiguous"},
        {"t;y\n0,5;3\n1,5;1.234\n", "line 3, column 2 (y): '1.234' is ambiguous"},
        {"t;y\n1;0.5\n2;0,5\n", "line 3, column 2 (y): '0,5' has a decimal comma"},
        {"t,y\n1,1.2.3\n2,4\n3,5\n", "line 2, column 2 (y): '1.2.3' is not a number"},
        {"t,y\n1,2\n2,<0.1\n3,5\n", "line 3, column 2 (y): '<0.1' is not a number"},
        {"t,y\n1,2\n2,3\n3,1e999\n", "line 4, column 2 (y): '1e999' is not a number"},
        {"t,y\n1,2\n2,1,234\n3,5\n4,6\n", "line 3, column 3"},
        {"t,y\n1,5,2,5\n2,5,3,5\n", "line 1 has 2 headings"},
        {"t y\n1 2\n3\n4 5\n", "line 3, column 2"},
        {"t,y\n1,2\n3,\"4\n5,6\n", "line 3: a quote is never closed"},
        {"t,y\n1;2.5\n2,4.2\n3,6.7\n4,8.5\n", "line 2, column 2: the row '1;2.5' has 1 cell,"},
        {"t,y\n2,4.2\n3,6.7\n-4;8.5\n", "line 4, column 2"},
        {"1 2.5\n2 4.25\n3,6.75\n4,8.5\n5,10\n", "line 1, column 2"},
        {"1,2\n2 4\n3 6\n4 8\n", "line 1, column 2"},
        {"1 2\n2 4 1\n3 6 1\n4 8 1\n", "line 1, column 3"},
        {"id,t,y\nA;1;2.5\nB,2,4\nC,3,6\nD,4,7\n", "line 2, column 2"},
        {"t,y\n<1,<2.5\n2,4\n3,6\n", "line 2, column 2 (y): '<2.5' is not a number"},
        {"t,y\n1 s,2.5 V\n2,4\n3,6\n", "line 2, column 2 (y): '2.5 V' is not a number"},
        {"t,y\ninf,ERR\n2,4\n3,6\n", "line 2, column 2 (y): 'ERR' is not a number"},
        {"<1,<2.5\n2,4\n3,6\n", "line 1, column 2 (c2): '<2.5' is not a number"},
        {"t,y\n", "no rows of numbers"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(rows); k++) {
        Fault fault = {0};
        Data *data = parsed(rows[k][0], DECIMAL_UNKNOWN, &fault);
        const char *message = data ? data->columns[1].problem : fault.message;
        if (!message || !strstr(message, rows[k][1]))
            fail_msg("%s: %s", rows[k][0], message);
        data_free(data);
        fault_clear(&fault);
    }
}

static bool mentions(const GPtrArray *phrases, const char *words) {
    for (guint k = 0; k < phrases->len; k++)
        if (strstr(phrases->pdata[k], words))
            return true;
    return false;
}

static void skipped_lines_are_quoted(void **state) {
    (void)state;
    static const char *const rows[][2] = {
        {"\"Run A\"\n\"1\",\"2\"\n\"3\",\"4\"\n", "(line 1, '\"Run A\"')"},
        {"Rate,100\nt,y\n1,2\n3,4\n", "1 line above the data (line 1, 'Rate,100')"},
        {"t,y\n#0,1\n1,2\n#2,3\n3,4\n", "2 commented-out rows (line 2, '#0,1' and line 4, '#2,3')"},
        {"id,y\nA,2\nB,4\nSum,6\nMean,3\nEnd\n", "(line 4, 'Sum,6' to line 6, 'End')"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(rows); k++) {
        Fault fault = {0};
        Data *data = parsed(rows[k][0], DECIMAL_UNKNOWN, &fault);
        if (data->rows != 2 || !mentions(data->notes, rows[k][1]) || data->warnings->len > 0)
            fail_msg("%s", rows[k][0]);
        data_free(data);
    }
}

static void another_reading_gets_a_warning(void **state) {
    (void)state;
    static const char *const rows[][2] = {
        {"id,y\nA,2\nB,4\nSubtotal,6\nC,1\n", "line 4, 'Subtotal,6': this looks like a summary"},
        {"id,y\nA,2\nB,4\nC,1\nMax,4\n", "line 5, 'Max,4'"},
        {"id,y\nA,2\nB,4\nC,1\nRazem,7\n", "line 5, 'Razem,7'"},
        {"id,y\nA,2\nB,4\nC,1\nKeskiarvo,2.33333\n", "line 5, 'Keskiarvo,2.33333'"},
        {"t,y\n1,2\n2,4\n3,1\n,7\n", "line 5, ',7'"},
        {"# time signal\n# measured today\n1 2\n2 3\n3 5\n4 6\n", "line 1 could be the header"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(rows); k++) {
        Fault fault = {0};
        Data *data = parsed(rows[k][0], DECIMAL_UNKNOWN, &fault);
        if (data->rows != 4 || !mentions(data->warnings, rows[k][1]))
            fail_msg("%s", rows[k][0]);
        data_free(data);
    }
}

static void a_first_row_without_values_is_still_a_row(void **state) {
    (void)state;
    Fault fault = {0};
    Data *data = parsed("t,y\nNA,NA\n1,2\n3,4\n", DECIMAL_UNKNOWN, &fault);
    assert_int_equal(data->rows, 3);
    assert_int_equal(data->columns[1].missing, 1);
    data_free(data);
}

static void the_user_can_settle_the_decimal_mark(void **state) {
    (void)state;
    for (Decimal decimal = DECIMAL_POINT; decimal <= DECIMAL_COMMA; decimal++) {
        Fault fault = {0};
        Data *data = parsed("t;y\n1;1,234\n2;NA\n", decimal, &fault);
        assert_null(data->columns[1].problem);
        assert_true(data->columns[1].values[0] == (decimal == DECIMAL_POINT ? 1234 : 1.234));
        assert_int_equal(data->columns[1].missing, 1);
        data_free(data);
    }
}

static void headings_become_names(void **state) {
    (void)state;
    static const char *const names[] = {"Time", "T_C", "T_K", "Duree", "c2θ", "c6", "y", "y_2"};
    Fault fault = {0};
    Data *data =
        parsed("Time （s）,T [°C],T [K],Durée,2θ,,y,y\n1,2,3,4,5,6,7,8\n", DECIMAL_UNKNOWN, &fault);
    for (size_t k = 0; k < G_N_ELEMENTS(names); k++)
        assert_string_equal(data->columns[k].name, names[k]);
    data_free(data);
}

int test_data(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_same_table),
        cmocka_unit_test(what_is_doubtful_is_named_by_line_and_column),
        cmocka_unit_test(skipped_lines_are_quoted),
        cmocka_unit_test(another_reading_gets_a_warning),
        cmocka_unit_test(a_first_row_without_values_is_still_a_row),
        cmocka_unit_test(the_user_can_settle_the_decimal_mark),
        cmocka_unit_test(headings_become_names),
    };
    name_table = name_table_new();
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    name_table_free(name_table);
    return failed;
}
