#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/record_file.h"
#include "tests/fuzz/targets.h"
#include "tests/support/bytes_in_memory.h"
#include "tests/support/expect.h"
#include "tests/support/rocksdb_trace.h"
#include "tests/support/test_db.h"
#include "trace/analysis/summary.h"
#include "trace/trace_format.h"

namespace updraft::fuzz {
namespace {

// An input that starts with this is the chunk of one of our own traces, and gets its checksums.
constexpr char kChunkMark = static_cast<char>(trace::TracePart::kChunk);

std::string TraceAround(std::string_view chunk) {
  const auto files = std::make_shared<test::MemoryFileSystem>();
  test::Ok(files->CreateDirectory("/d"));
  const auto writer =
      test::Ok(base::RecordWriter::Create(*files, {"/d/trace", trace::kTraceMagic}));
  for (const std::string& part :
       {trace::EncodeBegin({}), std::string(chunk), std::string(chunk), trace::EncodeEnd(false)}) {
    test::Ok(writer->Append(part));
  }
  return files->Read("/d/trace");
}

void FeedTrace(std::string_view input) {
  const std::string bytes = input.starts_with(kChunkMark) ? TraceAround(input) : std::string(input);
  const auto reader = trace::TraceReader::OpenSource(std::make_unique<test::BytesInMemory>(bytes),
                                                     {.most_queries = 10'000});
  if (!reader.ok()) return;
  const absl::StatusOr<trace::Profile> profile = TakeProfile(**reader, {});
  if (profile.ok())
    test::Expect(SummarizeKeys(*profile).keys <= profile->queries, "each key has a query");
}

std::vector<std::string> TraceSeeds() {
  std::string chunk(100, kChunkMark);
  char* end = trace::StoreQuery(chunk.data() + 1, {.key = "a", .size = 5}, 7);
  end = trace::StoreQuery(
      end, {.type = trace::QueryType::kDeleteRange, .family = 1, .key = "b", .argument = "c"}, 300);
  chunk.resize(end - chunk.data());
  std::string rocksdb = test::SampleRocksDbTrace("0.2").End();
  return {chunk,
          rocksdb,
          test::SampleRocksDbTrace("0.1").End(),
          "A title\nkey\n\"a\"\"b\",\n12\n",
          "5,q,a,17,213,4,get,0\n6.5,\"q:b\",16,27,1,add,60\n",
          "key;op;op_count;size;family\na;GET;2;0;x\nb;scan;1;5;y\n"};
}

}  // namespace

Target TraceTarget() { return {"trace", FeedTrace, TraceSeeds}; }

}  // namespace updraft::fuzz
