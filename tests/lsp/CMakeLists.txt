fmdp_add_pytest(lsp_tests FMDP=$<TARGET_FILE:fmdp_cli>)
