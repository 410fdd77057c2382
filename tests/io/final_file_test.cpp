#include "io/final_file.h"

#include <gtest/gtest.h>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

std::string as_utf16(const std::string &ascii) {
  std::string wide = "\xff\xfe";
  for (const char character : ascii) wide += {character, '\0'};
  return wide;
}

TEST(FinalFile, ReadsTheSameHoweverItWasSaved) {
  const std::string plain = "2\n17 1.5 -2 0\n3 0 0 0.25\n";
  for (const std::string &content : std::vector<std::string>{
           plain, "\xef\xbb\xbf" + plain, as_utf16(plain), "2\r\n17 1.5 -2 0\r\n3 0 0 0.25",
           "2\r17 1.5 -2 0\r3 0 0 0.25\r",
           "# the end\n\n 2 atoms\n\n17\t1.5 -2 0 # moves\n# more\n3 0 0 .25\n\n",
           "2\n1.7e+01 +1.5e0 -2. 0\n3 0 0 2.5E-1\n", plain + "Velocities\n1 0 0 0\n",
           "2\n17\u00a01.5 \u22122 0\n3 0 0 0.25\n"}) {
    const std::vector<Destination> atoms = parse_final_file(content, "end");
    ASSERT_EQ(atoms.size(), 2) << content;
    EXPECT_EQ(atoms[0].id, 17);
    EXPECT_EQ(atoms[0].position, Vector3d(1.5, -2.0, 0.0));
    EXPECT_EQ(atoms[1].position, Vector3d(0.0, 0.0, 0.25));
  }
}

TEST(FinalFile, NamesWhatIsBroken) {
  for (const auto &[content, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "lists no atoms"},
           {"0\n", "lists no atoms"},
           {"-1\n", "line 1"},
           {"ITEM: TIMESTEP\n0\n", "line 1, 'ITEM: TIMESTEP'. It is a dump"},
           {"1 0 0 0\n2 0 0 0\n", "Begin it with the number"},
           {"2\n1 0 0 0\n", "ends after 1 atom"},
           {"1\n1 0 0 0\n2 0 0 0\n", "more atoms than its count"},
           {"1\n\n1 0 0\n", "line 3"},
           {"1\n1 1 0 0 0\n", "line 2"},
           {"1\n1 0,5 0 0\n", "line 2"},
           {"1\n1.5 0 0 0\n", "line 2"},
           {"1\n1 nan 0 0\n", "line 2"},
           {"1\n1 1e999 0 0\n", "line 2"}}) {
    try {
      parse_final_file(content, "end");
      ADD_FAILURE() << content;
    } catch (const Failure &failure) {
      EXPECT_NE(std::string(failure.what()).find(message), std::string::npos) << failure.what();
    }
  }
}

}  // namespace
}  // namespace multipole_bc
