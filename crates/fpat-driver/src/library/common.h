/* Every FPat library has this part. */
#ifndef FPAT_COMMON_API
#define FPAT_COMMON_API

/* One running copy of a library, with its own heap, stack and globals. It serves one thread at a time. */
typedef struct fpat_vm fpat_vm;

/* UTF-8, which may hold NUL. A string from FPat also has a NUL after its `len` bytes. One that a call returns lasts
 * until the next call on that vm. */
typedef struct fpat_str {
    const char *ptr;
    size_t len;
} fpat_str;

/* A handle to any other value, alive until fpat_release or fpat_free. */
typedef uint64_t fpat_ref;
#define FPAT_NULL ((fpat_ref)0)

/* In bytes; 0 asks for the default. */
typedef struct fpat_limits {
    size_t heap;  /* by default three quarters of the machine's memory */
    size_t stack; /* by default 256 MB, of which only the part in use costs memory */
} fpat_limits;

/* A call that fails writes no result, and leaves its vm usable. */
typedef enum fpat_status {
    FPAT_OK,
    FPAT_THREW,          /* an error that nothing caught */
    FPAT_STACK_OVERFLOW,
    FPAT_OUT_OF_MEMORY,
    FPAT_EXITED,         /* the program called `exit` */
    FPAT_OUTPUT_FAILED,  /* standard output cannot be written */
    FPAT_BAD_VALUE,      /* a string that is not UTF-8, or a Char that is no Unicode scalar value */
    FPAT_BAD_HANDLE,     /* one that is released, another vm's, or of another type */
    FPAT_BAD_VM,         /* one that is NULL, another library's, or failed to start */
    FPAT_BUSY            /* a call from inside an extern function, on the vm that called it */
} fpat_status;

/* What went wrong in the vm's latest failure, or "". The text lasts until its next failure. */
const char *fpat_error(const fpat_vm *vm);

/* What the program last passed to `exit`. */
int64_t fpat_exit_code(const fpat_vm *vm);

/* Ends a handle's life. FPAT_NULL is allowed. */
fpat_status fpat_release(fpat_vm *vm, fpat_ref ref);

/* Frees a vm with all its handles. NULL is allowed. */
void fpat_free(fpat_vm *vm);

#endif
