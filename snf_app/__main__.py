from snf_app.cli import main

main()
