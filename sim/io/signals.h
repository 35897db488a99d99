/* How a command ends on Ctrl-C, a closed pipe or a file-size limit. */
#ifndef SEGSIM_IO_SIGNALS_H
#define SEGSIM_IO_SIGNALS_H

/* For main() only. SIGINT, SIGTERM and SIGHUP then remove every uncommitted output and temporary
 * file, end the helper programs, print "PROGRAM: interrupted" and end the process by that signal.
 * SIGPIPE and SIGXFSZ become failed writes. */
void segsim_signals_install(const char *program);

#endif
