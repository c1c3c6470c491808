# The product's own objects, with their allocations diverted by the linker.
add_executable(projector_short allocator.c ${PROJECT_SOURCE_DIR}/engine/main.c)
target_link_libraries(projector_short PRIVATE binding)
target_link_options(projector_short PRIVATE
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=reserve_take,--wrap=pool_start,--wrap=built_in_install)

add_projector_test(shortage/reserve 60 ${CMAKE_CURRENT_SOURCE_DIR}
  projector_short --virtual-time run reserve.lua)
add_projector_test(shortage/scene 300 ${CMAKE_CURRENT_SOURCE_DIR}
  ${Python3_EXECUTABLE} run.py $<TARGET_FILE:projector_short>)
