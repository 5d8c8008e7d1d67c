// Xlib, loaded only when a window is wanted: linking it would slow every start, and would stop the
// program from running where the library is missing.
#pragma once

#if __has_include(<X11/Xlib.h>) && !defined(GALSIM_NO_X11)
#define GALSIM_HAS_X11

#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <X11/keysym.h>
#include <dlfcn.h>

#include <string>

#include "galsim_error.h"

namespace galsim {

class Xlib {
  static void* load() {
    for (const char* name : {"libX11.so.6", "libX11.so", "/opt/X11/lib/libX11.6.dylib"}) {
      if (void* library = dlopen(name, RTLD_NOW)) return library;
    }
    throw Error("the X11 library is not installed");
  }

  void* find(const char* name) const {
    if (void* function = dlsym(library_, name)) return function;
    throw Error(std::string("the X11 library lacks ") + name);
  }

  void* library_ = load();

 public:
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member
#define GALSIM_X(name) decltype(&::name) name = reinterpret_cast<decltype(&::name)>(find(#name))
  GALSIM_X(XCloseDisplay);
  GALSIM_X(XCreateSimpleWindow);
  GALSIM_X(XDrawImageString);
  GALSIM_X(XInitImage);
  GALSIM_X(XInternAtom);
  GALSIM_X(XLookupString);
  GALSIM_X(XMapWindow);
  GALSIM_X(XNextEvent);
  GALSIM_X(XOpenDisplay);
  GALSIM_X(XPending);
  GALSIM_X(XPutImage);
  GALSIM_X(XSelectInput);
  GALSIM_X(XSetBackground);
  GALSIM_X(XSetErrorHandler);
  GALSIM_X(XSetForeground);
  GALSIM_X(XSetIOErrorHandler);
  GALSIM_X(XSetWMProtocols);
  GALSIM_X(XStoreName);
  GALSIM_X(XSync);
#undef GALSIM_X

  // Null before libX11 1.7, where a lost connection always ends the process.
  using SetExitHandler = void (*)(Display*, void (*)(Display*, void*), void*);
  SetExitHandler XSetIOErrorExitHandler =
      reinterpret_cast<SetExitHandler>(dlsym(library_, "XSetIOErrorExitHandler"));
};

}  // namespace galsim

#endif
