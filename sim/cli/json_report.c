#include "cli/json_report.h"

#include "io/error.h"

#include <stdlib.h>
#include <string.h>

#define STYLE (JSON_ENCODE_ANY | JSON_PRESERVE_ORDER | JSON_REAL_PRECISION(10))

json_report json_report_begin(FILE *stream) {
    (void)fprintf(stream, "{\"format\": %d", JSON_REPORT_FORMAT);
    return (json_report){.stream = stream};
}

static void write_value(json_report *report, const json_t *value) {
    if (json_dumpf(value, report->stream, STYLE) != 0 && !ferror(report->stream)) {
        report->incomplete = true;
    }
}

void json_report_add(json_report *report, const char *key, json_t *value) {
    (void)fprintf(report->stream, ",\n \"%s\": ", key);
    if (json_is_object(json_array_get(value, 0))) {
        /* An object a line, so that two reports diff well. */
        for (size_t i = 0; i < json_array_size(value); i++) {
            (void)fputs(i == 0 ? "[\n  " : ",\n  ", report->stream);
            write_value(report, json_array_get(value, i));
        }
        (void)fputc(']', report->stream);
    } else {
        write_value(report, value);
    }
    json_decref(value);
}

void json_report_add_spooled(json_report *report, const char *key, segsim_spool *elements) {
    (void)fprintf(report->stream, ",\n \"%s\": [", key);
    segsim_spool_copy_to(elements, report->stream);
    (void)fputc(']', report->stream);
    report->incomplete = report->incomplete || !segsim_spool_check(elements, NULL);
}

bool json_report_end(json_report *report, segsim_error *error) {
    (void)fputs("}\n", report->stream);
    return !report->incomplete ||
           segsim_fail(error, "cannot finish the JSON: memory or temporary space ran out");
}

void json_spool_open_element(segsim_spool *elements) {
    const char *separator = segsim_spool_size(elements) == 0 ? "\n  " : ",\n  ";
    segsim_spool_append(elements, separator, strlen(separator));
}

static int append_to_spool(const char *text, size_t size, void *elements) {
    segsim_spool_append(elements, text, size);
    return 0;
}

bool json_spool_add(segsim_spool *elements, json_t *value) {
    json_spool_open_element(elements);
    const bool ok = json_dump_callback(value, append_to_spool, elements, STYLE) == 0;
    json_decref(value);
    return ok;
}

json_t *json_text(const char *text) {
    json_t *value = json_string(text);
    char *ascii = value == NULL ? strdup(text) : NULL;
    if (ascii != NULL) {
        for (char *c = ascii; *c != '\0'; c++) {
            if ((unsigned char)*c >= 0x80) {
                *c = '?';
            }
        }
        value = json_string(ascii);
        free(ascii);
    }
    return value;
}
