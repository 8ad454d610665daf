/** The meaning of a name that no declaration in the function gives. */
import { API_CONSTANTS } from "../../../api/constants.js";
import { number } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";

/** In the order of their values, which start at 1. */
const BASIC_ERRORS = `EPERM ENOENT ESRCH EINTR EIO ENXIO E2BIG ENOEXEC EBADF ECHILD EAGAIN ENOMEM EACCES EFAULT
  ENOTBLK EBUSY EEXIST EXDEV ENODEV ENOTDIR EISDIR EINVAL ENFILE EMFILE ENOTTY ETXTBSY EFBIG ENOSPC ESPIPE
  EROFS EMLINK EPIPE EDOM ERANGE EDEADLK ENAMETOOLONG ENOLCK ENOSYS ENOTEMPTY ELOOP`;

/** These differ between architectures. All that counts is that they are positive and apart. */
const OTHER_ERRORS = `ENOMSG EIDRM ECHRNG EBADE EBADR EBADRQC EBADSLT ENOSTR ENODATA ETIME ENOSR ENONET ENOPKG
  EREMOTE ENOLINK ECOMM EPROTO EMULTIHOP EBADMSG EOVERFLOW ENOTUNIQ EBADFD EREMCHG ELIBACC ELIBBAD EILSEQ
  ERESTART EUSERS ENOTSOCK EDESTADDRREQ EMSGSIZE EPROTOTYPE ENOPROTOOPT EPROTONOSUPPORT EOPNOTSUPP
  EAFNOSUPPORT EADDRINUSE EADDRNOTAVAIL ENETDOWN ENETUNREACH ENETRESET ECONNABORTED ECONNRESET ENOBUFS EISCONN
  ENOTCONN ESHUTDOWN ETIMEDOUT ECONNREFUSED EHOSTDOWN EHOSTUNREACH EALREADY EINPROGRESS ESTALE EUCLEAN
  EREMOTEIO EDQUOT ENOMEDIUM EMEDIUMTYPE ECANCELED ENOKEY EKEYEXPIRED EKEYREVOKED EKEYREJECTED EOWNERDEAD
  ENOTRECOVERABLE ERFKILL EHWPOISON ERESTARTSYS ERESTARTNOINTR ERESTARTNOHAND ENOIOCTLCMD EPROBE_DEFER
  EOPENSTALE EBADHANDLE EBADCOOKIE ENOTSUPP ETOOSMALL ESERVERFAULT EBADTYPE EJUKEBOX EIOCBQUEUED`;

const ERRORS = new Map(`${BASIC_ERRORS} ${OTHER_ERRORS}`.split(/\s+/).map((name, at) => [name, at + 1]));

/** File systems give these names to errors that exist under another. */
const ERROR_ALIASES = new Map([
  ["EWOULDBLOCK", "EAGAIN"],
  ["EFSCORRUPTED", "EUCLEAN"],
  ["EFSBADCRC", "EBADMSG"],
]);

/** Undefined for a name that is taken to be a global variable. */
export function constantNamed(name: string): Expression | undefined {
  const value = API_CONSTANTS.get(name) ?? ERRORS.get(ERROR_ALIASES.get(name) ?? name);
  if (value !== undefined) return number(value);
  // `offsetof(…)` and the like reach here as one name. `current` is the task's own, so no global.
  return /^_*[A-Z]|\W|^current$/.test(name) ? { kind: "named", name: name.replace(/\s+/g, "") } : undefined;
}
