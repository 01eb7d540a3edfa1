# A user's project. install_test.sh builds a copy of it, with the example as its program.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

find_package(updraft REQUIRED)

add_executable(consumer quickstart.cc)
target_link_libraries(consumer PRIVATE updraft::updraft)
