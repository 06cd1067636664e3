/*
 * Classes of characters in the "C" locale. glibc looks them up in a table from -128 to 255, and answers with the class's
 * own bit, which is seldom 1 and may not fit in a `char`.
 */

#define BETWEEN(low, high) (c >= low && c <= high)
#define LOWER BETWEEN('a', 'z')
#define UPPER BETWEEN('A', 'Z')
#define DIGIT BETWEEN('0', '9')
#define GRAPHIC BETWEEN('!', '~')

#define CLASS(name, bit, test) \
  int name(int c) { \
    __c2pml_check(BETWEEN(-128, 255), "out-of-bounds", #name " is given a number that is no character"); \
    return (test) ? 1 << bit : 0; \
  }

CLASS(isblank, 0, c == ' ' || c == '\t')
CLASS(iscntrl, 1, BETWEEN(0, 31) || c == 127)
CLASS(ispunct, 2, GRAPHIC && !LOWER && !UPPER && !DIGIT)
CLASS(isalnum, 3, LOWER || UPPER || DIGIT)
CLASS(isupper, 8, UPPER)
CLASS(islower, 9, LOWER)
CLASS(isalpha, 10, LOWER || UPPER)
CLASS(isdigit, 11, DIGIT)
CLASS(isxdigit, 12, DIGIT || BETWEEN('a', 'f') || BETWEEN('A', 'F'))
CLASS(isspace, 13, c == ' ' || BETWEEN('\t', '\r'))
CLASS(isprint, 14, BETWEEN(' ', '~'))
CLASS(isgraph, 15, GRAPHIC)

int isascii(int c) { return BETWEEN(0, 127); }

/* A negative `char` comes back as an `unsigned char`, unless it looks like EOF. */
int tolower(int c) { return UPPER ? c - 'A' + 'a' : BETWEEN(-128, -2) ? c + 256 : c; }
int toupper(int c) { return LOWER ? c - 'a' + 'A' : BETWEEN(-128, -2) ? c + 256 : c; }
