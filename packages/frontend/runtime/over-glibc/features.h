/*
 * Under --system-headers this folder comes before glibc's. It turns off what would lead a call past its model.
 * Here those are the checked and the inline versions of functions, which do what the plain ones do.
 */
#undef _FORTIFY_SOURCE
#include_next <features.h>
#undef __USE_EXTERN_INLINES
