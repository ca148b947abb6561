if(TARGET fmdp_python)
  fmdp_add_pytest(python_tests PYTHONPATH=${PROJECT_BINARY_DIR}/app/python)
endif()
