// Lists every diagnostic as MULTIPOLE_BC_CODE(name, severity, is_said_once, wording), for a file
// that defines that macro. diagnostics/wording.h explains the marks in a wording.
//
// A released name never changes. Nor do the key words of a released wording, since users search
// their logs for them. Each new warning or error needs a row in docs/diagnostics.md.

#define NOTE(name, wording) MULTIPOLE_BC_CODE(name, Note, false, wording)
#define NOTE_ONCE(name, wording) MULTIPOLE_BC_CODE(name, Note, true, wording)
#define WARNING(name, wording) MULTIPOLE_BC_CODE(name, Warning, false, wording)
#define WARNING_ONCE(name, wording) MULTIPOLE_BC_CODE(name, Warning, true, wording)
#define FAILURE(name, wording) MULTIPOLE_BC_CODE(name, Error, false, wording)

#include "diagnostics/catalogue/errors_of_decks.h"
#include "diagnostics/catalogue/errors_of_hops.h"
#include "diagnostics/catalogue/errors_of_properties.h"
#include "diagnostics/catalogue/errors_of_structures.h"
#include "diagnostics/catalogue/notes.h"
#include "diagnostics/catalogue/warnings.h"

#undef NOTE
#undef WARNING
#undef WARNING_ONCE
#undef NOTE_ONCE
#undef FAILURE
