#include "cosim/walk.h"

#include "io/input.h"
#include "io/words.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

/* Links to folders are not followed, so the walk ends. */
static bool walk_folder(const char *folder, script_visitor *visit, void *context,
                        segsim_error *error) {
    struct dirent **entries;
    const int count = scandir(folder, &entries, is_visible, alphasort);
    if (count < 0) {
        return segsim_fail_at(error, folder, 0, "cannot read this folder: %s", strerror(errno));
    }
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    bool ok = true;
    for (int i = 0; i < count; i++) {
        char path[4096];
        const char *dot = strrchr(entries[i]->d_name, '.');
        (void)snprintf(path, sizeof path, "%s%s%s", folder, slash, entries[i]->d_name);
        struct stat status;
        if (ok && lstat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
            ok = walk_folder(path, visit, context, error);
        } else if (ok && dot != NULL && segsim_same_word(dot, ".seg")) {
            ok = segsim_input_check_plain(path, error) && visit(context, path, true, error);
        }
        free(entries[i]);
    }
    free(entries);
    return ok;
}

bool walk_scripts(const char *path, script_visitor *visit, void *context, segsim_error *error) {
    struct stat status;
    const bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    return is_folder ? walk_folder(path, visit, context, error)
                     : visit(context, path, false, error);
}
