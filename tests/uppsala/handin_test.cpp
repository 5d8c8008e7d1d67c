// The hand-in's checker must refuse what the course's would. CI runs it on the real archives.
#include "support/sandbox.h"

namespace galsim::test {
namespace {

// Checks an archive whose galsim is a script around the real one, after `spoil` has run in it.
Outcome check_archive(const std::string& spoil) {
  const Sandbox box;
  box.check("mkdir A5 && cd A5 && touch report.pdf && printf '1\\ncpu\\n0.25\\n' >best_timing.txt");
  box.write("A5/Makefile", "galsim:\n\tcp script.c $@ && chmod +x $@\nclean:\n\trm -f galsim\n");
  box.write("A5/script.c", "#!/bin/sh\nexec galsim $1 $2 $3 $4 $5 $6 $7\n");
  box.check("(cd A5 && " + spoil + ") && tar -czf A5.tar.gz A5");
  return box.run(source_file("tools/check_handin.sh") + " A5.tar.gz");
}

TEST(Handin, SlowCheckerNamesTheConditionThatFails) {
  EXPECT_EQ(check_archive("true").status, 0);
  for (const auto& [spoil, condition] : {
           std::pair{"rm report.pdf", "it holds report.pdf"},
           {"mkdir -p include/galsim", "it holds no *.o, no *.gal and nothing named galsim"},
           {"touch notes.md", "all else in it"},
           {"echo .PHONY: galsim >>Makefile", "a second make"},
           {"sed -i s/rm/true/ Makefile", "make clean"},
           {"sed -i 's/$5/0.1/' script.c", "N = 500, theta = 0, 1 thread(s): pos_maxdiff"},
           {"sed -i 's/$5/0/' script.c", "N = 500, theta = 0.4, 1 thread(s): pos_maxdiff"},
           {"sed -i 's/$3/$((199 + $7))/' script.c", "N = 500, theta = 0.1, 2 thread(s): pos"},
       }) {
    const Outcome outcome = check_archive(spoil);
    EXPECT_EQ(outcome.status, 1) << spoil;
    EXPECT_THAT(outcome.err, testing::HasSubstr(std::string("FAILED  ") + condition));
  }
}

}  // namespace
}  // namespace galsim::test
