from replications.workshop import main

if __name__ == "__main__":
    main("replications")
