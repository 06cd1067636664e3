/* The names of threads. */
#pragma once
#define PR_SET_NAME 15
#define PR_GET_NAME 16
int prctl(int, ...);
